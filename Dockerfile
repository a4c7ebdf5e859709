FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=development
RUN scripts/release.sh "$VERSION" "linux/$(go env GOARCH)" && mv dist/tenantry-* /tenantry && mkdir -m 700 /data

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /tenantry /tenantry
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
ENV TENANTRY_LISTEN=0.0.0.0:8212 TENANTRY_DATA=/data TMPDIR=/data
VOLUME /data
EXPOSE 8212
ENTRYPOINT ["/tenantry"]
CMD ["serve"]
