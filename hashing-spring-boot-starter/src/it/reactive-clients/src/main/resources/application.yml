spring.cloud.gateway.server.webflux.routes:
  - id: orders
    uri: lb://orders
    predicates:
      - Path=/gateway/{kind}/{id}
    filters:
      - StripPrefix=1
      - name: Retry
        args:
          retries: 3
