package dev.hashing.spring.internal.client.scope;

import static java.util.Objects.requireNonNull;

import dev.hashing.spring.internal.service.HashedServices;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.Arrays;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.framework.AbstractAdvisingBeanPostProcessor;
import org.springframework.aop.support.AopUtils;
import org.springframework.aop.support.NameMatchMethodPointcutAdvisor;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.util.ClassUtils;
import org.springframework.util.function.SingletonSupplier;

/**
 * Puts an adapter around one method of some beans. Applications inject those by their classes,
 * which a wrapper would not have, so this makes subclass proxies. A bean that a subclass could
 * break is left as it is.
 */
@SuppressWarnings("serial") // never serialised
public final class Advice extends AbstractAdvisingBeanPostProcessor {
  private final Predicate<Class<?>> wanted;
  private volatile boolean complete = true;

  /** Takes which classes of bean to follow, and the name of their method that sends. */
  public Advice(Predicate<Class<?>> wanted, String method, MethodInterceptor adapter) {
    this.wanted = wanted;
    NameMatchMethodPointcutAdvisor matching =
        new NameMatchMethodPointcutAdvisor(
            (MethodInterceptor)
                call ->
                    call.getMethod().getName().equals(method) ? adapter.invoke(call) : chain(call));
    matching.setMappedNames(method, "andThen", "apply");
    matching.setClassFilter(bean -> wanted.test(bean) && isSafeToProxy(bean));
    advisor = matching;
    setProxyTargetClass(true);
  }

  /** Post-processors are made before all other beans, so they look for the services late. */
  public static Predicate<@Nullable String> hashed(ObjectProvider<HashedServices> provider) {
    SingletonSupplier<HashedServices> services = SingletonSupplier.of(provider::getObject);
    return name -> name != null && services.obtain().settings().of(name) != null;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String beanName) {
    Class<?> type = AopUtils.getTargetClass(bean);
    if (!wanted.test(type)) {
      return bean;
    }
    if (!isSafeToProxy(type)) {
      complete = false;
      return bean;
    }
    return super.postProcessAfterInitialization(bean, beanName);
  }

  /** Returns whether the adapter is around every bean that it is meant for. */
  public boolean isComplete() {
    return complete;
  }

  /**
   * A proxy's own fields are never set. So all that other classes can reach of the bean must be
   * methods that the proxy can pass on. A lambda has no class to be injected by, and needs no
   * subclass.
   */
  private static boolean isSafeToProxy(Class<?> type) {
    if (ClassUtils.isLambdaClass(type)) {
      return true;
    }
    return !Modifier.isFinal(type.getModifiers())
        && !type.isSealed()
        && Arrays.stream(type.getDeclaredConstructors()).anyMatch(Advice::isExposed)
        && Stream.<Class<?>>iterate(
                type, each -> each != null && each != Object.class, Class::getSuperclass)
            .noneMatch(Advice::exposesItsState);
  }

  private static boolean exposesItsState(Class<?> type) {
    try {
      return Arrays.stream(type.getDeclaredFields()).anyMatch(Advice::isExposed)
          || Arrays.stream(type.getDeclaredMethods())
              .anyMatch(method -> isExposed(method) && Modifier.isFinal(method.getModifiers()));
    } catch (LinkageError unknowable) { // a member's type is not on the class path
      return true;
    }
  }

  private static boolean isExposed(Member member) {
    int modifiers = member.getModifiers();
    return !member.isSynthetic() && !Modifier.isPrivate(modifiers) && !Modifier.isStatic(modifiers);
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

  /** Calls the bean's own method with these arguments. This can be done any number of times. */
  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
  public static <T> T proceed(MethodInvocation invocation, Object... arguments) throws IOException {
    try {
      return (T)
          requireNonNull(((ProxyMethodInvocation) invocation).invocableClone(arguments).proceed());
    } catch (IOException | RuntimeException | Error e) {
      throw e;
    } catch (Throwable undeclared) {
      throw new UndeclaredThrowableException(undeclared);
    }
  }

  /** Does the same for a method that declares no exception. */
  @SuppressWarnings("TypeParameterUnusedInFormals")
  public static <T> T proceedUnchecked(MethodInvocation invocation, Object... arguments) {
    try {
      return proceed(invocation, arguments);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
