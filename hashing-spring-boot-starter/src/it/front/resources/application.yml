hashing.services.orders.key.header: X-User-Id
management.endpoints.web.exposure.include: hashing

# Under AOT only the services that are named ahead of time get a load balancer.
spring.cloud.loadbalancer.eager-load.clients: orders
spring.cloud.refresh.enabled: false
