<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <!-- SparkVersionsIT has Maven resolve this, as it would a user's project: a Spark alone, or with -Dlakehouse.version the library too. -->
  <groupId>dev.lakehouse.example</groupId>
  <artifactId>on-another-spark</artifactId>
  <version>1</version>

  <dependencies>
    <dependency>
      <groupId>org.apache.spark</groupId>
      <artifactId>spark-sql_2.13</artifactId>
      <version>${spark.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <version>3.8.1</version>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>library</id>
      <activation>
        <property>
          <name>lakehouse.version</name>
        </property>
      </activation>
      <dependencies>
        <dependency>
          <groupId>dev.lakehouse</groupId>
          <artifactId>lakehouse-app</artifactId>
          <version>${lakehouse.version}</version>
        </dependency>
      </dependencies>
    </profile>

    <!-- As on a cluster that has kept the Guava of Spark 3. Spark itself uses a relocated one. -->
    <profile>
      <id>old-guava</id>
      <dependencies>
        <dependency>
          <groupId>com.google.guava</groupId>
          <artifactId>guava</artifactId>
          <version>14.0.1</version>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
