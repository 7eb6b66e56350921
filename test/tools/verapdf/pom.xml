<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>kms-csc.test</groupId>
  <artifactId>verapdf</artifactId>
  <version>0</version>

  <dependencies>
    <dependency>
      <groupId>org.verapdf</groupId>
      <artifactId>validation-model</artifactId>
      <version>1.28.2</version>
    </dependency>
  </dependencies>
</project>
