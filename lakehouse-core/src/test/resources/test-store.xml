<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <property>
    <name>fs.s3a.impl</name>
    <value>dev.lakehouse.core.testing.TestStore</value>
  </property>
  <property>
    <name>fs.abfss.impl</name>
    <value>dev.lakehouse.core.testing.TestStore</value>
  </property>
</configuration>
