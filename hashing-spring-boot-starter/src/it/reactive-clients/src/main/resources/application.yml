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
  - id: once
    uri: lb://orders
    predicates:
      - Path=/once/**,/filtered
  - id: resent
    uri: lb://orders
    predicates:
      - Path=/resent/**,/cached/**
    filters:
      - name: Retry
        args:
          retries: 3
          methods: POST
  - id: limited
    uri: lb://orders
    predicates:
      - Path=/limited/**
    metadata.response-timeout: 100
  - id: sockets
    uri: lb://sockets
    predicates:
      - Path=/sockets/**
