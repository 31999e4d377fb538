# docker build -t firn .
# docker run --name firn -e POSTGRES_PASSWORD=secret -p 5432:5432 -v firn:/var/lib/firn firn
# docker exec -it firn psql

# Any image of Debian 12.
ARG BASE=docker.io/library/debian:12-slim

FROM $BASE AS build
WORKDIR /src
COPY tools/packages.txt tools/
RUN apt-get update \
    && grep -v '^#' tools/packages.txt | DEBIAN_FRONTEND=noninteractive xargs apt-get install -y --no-install-recommends
COPY . .
ARG CMAKE_OPTIONS=
RUN tools/package $CMAKE_OPTIONS

FROM $BASE
# The account's number is fixed, so that a volume suits the next image too. The entry point sets the password.
RUN --mount=type=bind,from=build,source=/src/build,target=/build \
    useradd --system --uid 999 --user-group --home-dir /var/lib/firn firn \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /build/firn_*.deb xz-utils zstd \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /etc/firn \
    && mkdir /docker-entrypoint-initdb.d
COPY packaging/docker-entrypoint.sh /usr/local/bin/
USER 999
ENV FIRN_DATA=/var/lib/firn/data PGHOST=/tmp PGPORT=5432 PGUSER=postgres
VOLUME /var/lib/firn
EXPOSE 5432
# Over TCP, which opens only once the first start's scripts have run.
HEALTHCHECK --interval=5s --start-period=5m CMD ["pg_isready", "--quiet", "--host", "127.0.0.1"]
ENTRYPOINT ["docker-entrypoint.sh"]
CMD ["firn"]
