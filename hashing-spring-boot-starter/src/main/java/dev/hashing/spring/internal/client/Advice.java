package dev.hashing.spring.internal.client;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.lang.reflect.UndeclaredThrowableException;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.AbstractAdvisingBeanPostProcessor;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.NameMatchMethodPointcutAdvisor;

/**
 * Puts an adapter around one method of Spring's own beans. Applications inject those by their
 * classes, which a wrapper would not have, so this makes subclass proxies.
 */
@SuppressWarnings("serial") // never serialised
final class Advice extends AbstractAdvisingBeanPostProcessor {
  Advice(Class<?> type, String method, MethodInterceptor adapter) {
    NameMatchMethodPointcutAdvisor matching =
        new NameMatchMethodPointcutAdvisor(
            (MethodInterceptor)
                call ->
                    call.getMethod().getName().equals(method) ? adapter.invoke(call) : chain(call));
    matching.setMappedNames(method, "andThen", "apply");
    matching.setClassFilter(
        bean -> type.isAssignableFrom(bean) && !Modifier.isFinal(bean.getModifiers()));
    advisor = matching;
    setProxyTargetClass(true);
  }

  /**
   * Filters and interceptors are chained by default methods. Run on the bean itself, those would
   * leave the proxy out of the chain, so they are run on a stand-in that calls the proxy.
   */
  private static @Nullable Object chain(MethodInvocation call) throws Throwable {
    if (!call.getMethod().isDefault()) {
      return call.proceed();
    }
    Class<?> face = call.getMethod().getDeclaringClass();
    Object proxy = ((ProxyMethodInvocation) call).getProxy();
    Object standIn =
        Proxy.newProxyInstance(
            face.getClassLoader(),
            new Class<?>[] {face},
            (self, method, arguments) ->
                method.isDefault()
                    ? InvocationHandler.invokeDefault(self, method, arguments)
                    : AopUtils.invokeJoinpointUsingReflection(proxy, method, arguments));
    return InvocationHandler.invokeDefault(standIn, call.getMethod(), call.getArguments());
  }

  /** Calls the bean's own method with other arguments. This can be done any number of times. */
  @SuppressWarnings("TypeParameterUnusedInFormals")
  static <T> T proceedWith(MethodInvocation invocation, Object... arguments) {
    try {
      return proceed(((ProxyMethodInvocation) invocation).invocableClone(arguments));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Calls the bean's own method. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  static <T> T proceed(MethodInvocation invocation) throws IOException {
    try {
      return (T) requireNonNull(invocation.proceed());
    } catch (IOException | RuntimeException | Error e) {
      throw e;
    } catch (Throwable undeclared) {
      throw new UndeclaredThrowableException(undeclared);
    }
  }
}
