<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.hopscore</groupId>
    <artifactId>hopscore</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>hopscore-clients</artifactId>
  <packaging>pom</packaging>

  <modules>
    <module>java</module>
  </modules>

  <profiles>
    <!-- Apart, so that building the server downloads nothing of Spark. -->
    <profile>
      <id>spark</id>
      <modules>
        <module>spark</module>
      </modules>
    </profile>
  </profiles>
</project>
