# docker build -t firn .
# docker run --name firn -v firn:/var/lib/firn firn
# docker exec -it firn psql

FROM debian:12-slim AS build
WORKDIR /src
COPY tools/packages.txt tools/
RUN apt-get update \
    && grep -v '^#' tools/packages.txt | xargs apt-get install -y --no-install-recommends \
    && rm -rf /var/lib/apt/lists/*
COPY . .
RUN cmake -S . -B build -G Ninja -DCMAKE_BUILD_TYPE=Release && cmake --build build --parallel "$(nproc)"
# The packages of the libraries that the two programs load.
RUN ldd build/firn build/firn-chbench | awk '/=>/ { print "*-linux-gnu/" $1 }' | xargs dpkg-query --search \
    | cut -d: -f1 | grep -v -e '-dev$' | sort -u > runtime-packages.txt

FROM debian:12-slim
COPY --from=build /src/runtime-packages.txt /tmp/
RUN apt-get update \
    && xargs apt-get install -y --no-install-recommends postgresql-client-15 tzdata < /tmp/runtime-packages.txt \
    && rm -rf /var/lib/apt/lists/* /tmp/runtime-packages.txt \
    && useradd --system --create-home --home-dir /var/lib/firn firn
COPY --from=build /src/build/firn /src/build/firn-chbench /usr/local/bin/
USER firn
ENV PGHOST=127.0.0.1 PGPORT=5432 PGUSER=postgres
VOLUME /var/lib/firn
EXPOSE 5432
HEALTHCHECK CMD ["pg_isready", "--quiet"]
ENTRYPOINT ["firn", "--data-dir", "/var/lib/firn/data", "--port", "5432"]
