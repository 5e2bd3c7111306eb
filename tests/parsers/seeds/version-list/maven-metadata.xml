<metadata><versioning>
  <versions><version>1</version><version>2-SNAPSHOT</version></versions>
  <snapshot><timestamp>20240131.120000</timestamp><buildNumber>3</buildNumber></snapshot>
  <snapshotVersions><snapshotVersion>
    <extension>pom</extension><value>2-20240131.120000-3</value>
  </snapshotVersion></snapshotVersions>
</versioning></metadata>
