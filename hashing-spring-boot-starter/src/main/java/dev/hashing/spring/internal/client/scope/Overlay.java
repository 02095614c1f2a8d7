package dev.hashing.spring.internal.client.scope;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.function.Supplier;

/**
 * Changes what one method of an object returns. The interfaces that this is for gain methods from
 * one version of their library to the next, which a written decorator would not pass on.
 */
public final class Overlay {
  private Overlay() {}

  /** Returns the target, but for what its method of this name gives when it has no arguments. */
  public static <T> T of(Class<T> type, T target, String name, Supplier<?> result) {
    InvocationHandler handler =
        (self, method, arguments) -> {
          if (arguments == null && method.getName().equals(name)) {
            return result.get();
          }
          try {
            return method.invoke(target, arguments);
          } catch (InvocationTargetException e) {
            throw e.getTargetException();
          }
        };
    return type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
