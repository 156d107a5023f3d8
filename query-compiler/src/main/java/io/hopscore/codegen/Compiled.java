package io.hopscore.codegen;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.hopscore.plan.logical.Expr;
import io.hopscore.runtime.Kernel;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.util.regex.Pattern;
import org.codehaus.commons.compiler.CompileException;
import org.codehaus.commons.compiler.InternalCompilerException;
import org.codehaus.janino.SimpleCompiler;

/** Generated source and its class. The class has a loader of its own, and unloads with this. */
public final class Compiled<D, K> {
  private static final Pattern TOO_LARGE =
      Pattern.compile("grows beyond 64 KB|grown past JVM limit|nested too deeply");

  // Janino tries each variable's name as a class's, and a miss would search every jar.
  private static final ClassLoader PARENT =
      new ClassLoader(Kernel.class.getClassLoader()) {
        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
          int dot = name.lastIndexOf('.');
          if (dot < 0 || !Character.isUpperCase(name.charAt(dot + 1))) {
            throw new ClassNotFoundException(name);
          }
          return super.loadClass(name, resolve);
        }
      };

  private final String source;
  private final Constructor<? extends K> constructor;

  Compiled(String source, String className, Class<D> data, Class<K> kind) {
    this.source = JavaSource.checked(source);
    try {
      SimpleCompiler compiler = new SimpleCompiler();
      compiler.setParentClassLoader(PARENT);
      compiler.cook(source);
      constructor =
          compiler.getClassLoader().loadClass(className).asSubclass(kind).getConstructor(data);
    } catch (CompileException | InternalCompilerException | ReflectiveOperationException e) {
      if (Throwables.getCausalChain(e).stream()
          .anyMatch(cause -> TOO_LARGE.matcher(String.valueOf(cause.getMessage())).find())) {
        throw Expr.tooLarge();
      }
      throw new IllegalStateException("A kernel does not compile:\n" + source, e);
    }
  }

  public String source() {
    return source;
  }

  /** A new kernel over some data. */
  public K bind(D data) {
    try {
      return constructor.newInstance(data);
    } catch (InvocationTargetException e) {
      Throwables.throwIfUnchecked(requireNonNull(e.getCause()));
      throw new IllegalStateException(e);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("A kernel cannot be constructed", e);
    }
  }
}
