package dev.hashing.spring.internal.service;

import com.alibaba.nacos.client.naming.event.InstancesChangeEvent;
import com.alibaba.nacos.common.notify.NotifyCenter;
import com.alibaba.nacos.common.notify.listener.Subscriber;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.InitializingBean;

/** Hears of changes from the Nacos client, whose events do not pass through Spring. */
final class NacosChanges extends Subscriber<InstancesChangeEvent>
    implements InitializingBean, DisposableBean {
  private final HashedServices services;

  NacosChanges(HashedServices services) {
    this.services = services;
  }

  @Override
  public void afterPropertiesSet() {
    NotifyCenter.registerSubscriber(this);
  }

  @Override
  public Class<InstancesChangeEvent> subscribeType() {
    return InstancesChangeEvent.class;
  }

  @Override
  public void onEvent(InstancesChangeEvent event) {
    services.registryChanged();
  }

  @Override
  public void destroy() {
    NotifyCenter.deregisterSubscriber(this);
  }
}
