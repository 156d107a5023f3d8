package io.hopscore.codegen;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.hopscore.runtime.JoinKernel;
import java.util.concurrent.atomic.AtomicLong;

/** Keeps the kernels of recent shapes, so that neither Janino's work nor the JIT's is repeated. */
public final class KernelCache {
  private final Cache<KernelSpec, CompiledKernel> kernels;
  private final Cache<JoinSpec, Compiled<JoinKernel.Data, JoinKernel>> joins;
  private final AtomicLong compilations = new AtomicLong();

  public KernelCache(int mostKernels) {
    kernels = Caffeine.newBuilder().maximumSize(mostKernels).executor(Runnable::run).build();
    joins = Caffeine.newBuilder().maximumSize(mostKernels / 4).executor(Runnable::run).build();
  }

  public CompiledKernel get(KernelSpec spec) {
    return kernels.get(spec, key -> new CompiledKernel(key, compilations::incrementAndGet));
  }

  public Compiled<JoinKernel.Data, JoinKernel> get(JoinSpec spec) {
    return joins.get(spec, this::compile);
  }

  /** The number of kernels compiled so far. */
  public long compilations() {
    return compilations.get();
  }

  private Compiled<JoinKernel.Data, JoinKernel> compile(JoinSpec spec) {
    compilations.incrementAndGet();
    return new Compiled<>(
        JoinWriter.write(spec), JoinWriter.CLASS_NAME, JoinKernel.Data.class, JoinKernel.class);
  }
}
