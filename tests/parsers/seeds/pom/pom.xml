<?xml version="1.0" encoding="ISO-8859-1"?>
<project>
  <parent><groupId>g</groupId><artifactId>base</artifactId><version>1</version></parent>
  <artifactId>a</artifactId>
  <description>x &amp; &oslash; <![CDATA[${v}]]></description>
  <properties><v>${w}</v><w>${project.version}</w><maven.compiler.release>17</maven.compiler.release></properties>
  <dependencyManagement><dependencies>
    <dependency><groupId>g</groupId><artifactId>base</artifactId><version>1</version><type>pom</type><scope>import</scope></dependency>
  </dependencies></dependencyManagement>
  <dependencies>
    <dependency><groupId>g</groupId><artifactId>b</artifactId><version>[${v},2)</version>
      <exclusions><exclusion><groupId>*</groupId><artifactId>c</artifactId></exclusion></exclusions>
    </dependency>
    <dependency><groupId>g</groupId><artifactId>b</artifactId><classifier>t</classifier><scope>test</scope><optional>true</optional></dependency>
  </dependencies>
  <profiles><profile><activation><activeByDefault>true</activeByDefault></activation></profile></profiles>
  <build><sourceDirectory>${basedir}/src</sourceDirectory><plugins><plugin>
    <artifactId>maven-compiler-plugin</artifactId><configuration><source>1.8</source></configuration>
  </plugin></plugins></build>
</project>
