package io.hopscore.codegen;

import com.google.common.base.Suppliers;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.hopscore.api.HopscoreException;
import io.hopscore.codegen.interpret.InterpretedKernel;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Output;
import io.hopscore.runtime.Bindings;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/**
 * The kernel of a stage, and what it needs and gives. Its source is written at once, but compiled
 * only when that pays: until then, and if it is too large to compile, the stage is interpreted.
 */
public final class CompiledKernel {
  // Interpreting so many paths takes about as long as Janino does.
  private static final long MOST_INTERPRETED_PATHS = 1 << 15;
  // By then the compiler in the background must have been too busy, and the caller compiles.
  private static final int MOST_INTERPRETATIONS = 32;
  private static final int MOST_QUEUED = 16;
  // Beyond this many columns and expressions, a kernel is too large for the JIT to do much with.
  private static final int WIDEST_COMPILED = 512;
  private static final Executor BACKGROUND =
      new ThreadPoolExecutor(
          0,
          1,
          10,
          TimeUnit.SECONDS,
          new ArrayBlockingQueue<>(MOST_QUEUED),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-compiler").build(),
          new ThreadPoolExecutor.DiscardPolicy());

  private final KernelSpec spec;
  private final String source;
  private final List<Yield> yields;
  private final List<Operator.Degree> degrees;
  private final Supplier<Optional<Compiled<Bindings, Kernel>>> code;
  private final AtomicInteger interpretations = new AtomicInteger();
  private volatile boolean isCompiled;

  /** The form of an output column, with its dictionary by number. */
  record Yield(Type type, int dictionary, boolean nullable) {}

  CompiledKernel(KernelSpec spec, Runnable onCompilation) {
    this.spec = spec;
    KernelWriter writer = new KernelWriter(spec);
    source = writer.write();
    yields = writer.yields();
    degrees = writer.degrees();
    String className = writer.className();
    code = Suppliers.memoize(() -> compile(className, onCompilation));
  }

  /**
   * Whether a stage with this output must be a plain pipeline, since only that can be interpreted.
   */
  public static boolean isWide(Output output) {
    return Expr.checkedSize(output.exprs()) > WIDEST_COMPILED;
  }

  public String source() {
    return source;
  }

  /** The offset tables that its bindings must give, in order. */
  public List<Operator.Degree> degrees() {
    return degrees;
  }

  /** The forms of the output, given the dictionaries that the specification numbers. */
  public List<VectorType> outputs(List<Dictionary> dictionaries) {
    List<VectorType> forms = new ArrayList<>();
    for (Yield each : yields) {
      Dictionary dictionary =
          each.dictionary == KernelSpec.UNCODED ? null : dictionaries.get(each.dictionary);
      forms.add(new VectorType(each.type, dictionary, each.nullable));
    }
    return forms;
  }

  public Kernel bind(Bindings bindings) {
    if (!isCompiled
        && InterpretedKernel.runs(spec)
        && bindings.mostPaths() <= MOST_INTERPRETED_PATHS) {
      // A shape that comes again is likely to come often.
      if (interpretations.incrementAndGet() == 2) {
        BACKGROUND.execute(
            () -> {
              Optional<?> unused = code.get();
            });
      }
      if (interpretations.get() <= MOST_INTERPRETATIONS) {
        return new InterpretedKernel(spec, degrees, bindings);
      }
    }
    return code.get()
        .map(compiled -> compiled.bind(bindings))
        .orElseGet(() -> new InterpretedKernel(spec, degrees, bindings));
  }

  private Optional<Compiled<Bindings, Kernel>> compile(String className, Runnable onCompilation) {
    boolean canInterpret = InterpretedKernel.runs(spec);
    if (canInterpret && Math.max(yields.size(), spec.columns().size()) > WIDEST_COMPILED) {
      return Optional.empty();
    }
    onCompilation.run();
    try {
      Compiled<Bindings, Kernel> compiled =
          new Compiled<>(source, className, Bindings.class, Kernel.class);
      isCompiled = true;
      return Optional.of(compiled);
    } catch (HopscoreException tooLarge) {
      if (!canInterpret) {
        throw tooLarge;
      }
      return Optional.empty();
    }
  }
}
