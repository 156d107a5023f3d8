FROM maven:3.9-eclipse-temurin-21 AS build
COPY . /source
RUN /source/bin/assemble /opt/hopscore

FROM eclipse-temurin:21-jre
COPY --from=build /opt/hopscore /opt/hopscore
RUN HOPSCORE_CACHE=none HOPSCORE_JAVA_OPTIONS=-XX:ArchiveClassesAtExit=/opt/hopscore/lib/classes.jsa /opt/hopscore/bin/hopscore demo
RUN useradd --system --create-home hopscore && install -d -o hopscore /data
USER hopscore
VOLUME /data
EXPOSE 8815 8816
ENTRYPOINT ["/opt/hopscore/bin/hopscore"]
CMD ["serve", "--data", "/data", "--host", "0.0.0.0", "--token-file", "/run/secrets/hopscore-tokens"]
