# Boot 4 only. The retry filter that is built on spring-retry retries statuses, but never exceptions.
spring.cloud.gateway.server.webmvc.use-framework-retry-filter: true

spring.cloud.gateway.server.webmvc.routes:
  - id: once
    uri: lb://orders
    predicates:
      - Path=/once/**
  - id: resent
    uri: lb://orders
    predicates:
      - Path=/resent/**
    filters:
      - name: Retry
        args:
          retries: 4
          methods: POST
  - id: cached
    uri: lb://orders
    predicates:
      - Path=/cached/**
    filters:
      - name: Retry
        args:
          retries: 4
          methods: POST
          cacheBody: true
  - id: orders
    uri: lb://orders
    predicates:
      - Path=/declared/{kind}/{id}
    filters:
      - StripPrefix=1
      - name: Retry
        args:
          retries: 4
          # The defaults miss the exception in which this gateway wraps a refused connection.
          exceptions:
            - org.springframework.web.client.ResourceAccessException
            - org.springframework.cloud.gateway.server.mvc.filter.RetryFilterFunctions$RetryException
