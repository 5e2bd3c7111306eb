<?xml version="1.0" encoding="UTF-8"?>
<classpath>
  <!-- mine -->
  <classpathentry kind="lib" path="a &amp; b.jar"><name>x &#10; <![CDATA[<y>]]></name></classpathentry>
</classpath>
