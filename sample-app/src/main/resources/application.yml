hashing:
  services:
    profiles:
      key:
        - path: /users/{id}
      node-id: instance-id
      hot-keys: 5
      ejection:
        slow-factor: 10
        time: 5s           # short, so that a node that gets well is seen to come back
        max-time: 10s

spring:
  application.name: sample-app
  mvc.problemdetails.enabled: true
  cloud.loadbalancer.retry.max-retries-on-next-service-instance: 3

server:
  address: 127.0.0.1
  port: 8080

management.endpoints.web.exposure.include: health, hashing, hashingui, metrics, refresh
