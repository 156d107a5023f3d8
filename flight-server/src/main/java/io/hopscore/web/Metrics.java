package io.hopscore.web;

import io.hopscore.engine.Engine;
import io.hopscore.engine.Outcome;
import io.hopscore.flight.Server;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.ClassLoaderMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What a server has done and holds, in Prometheus's text format. */
final class Metrics {
  private static final Duration[] BUCKETS =
      LongStream.of(1, 3, 10, 30, 100, 300, 1_000, 3_000, 10_000, 60_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<String, Timer> statements = new ConcurrentHashMap<>();
  private final Timer queue =
      timer("hopscore.queue", "The time that statements waited for their turn").register(registry);

  Metrics(Engine engine, Server server) {
    Stream.of(
            new JvmMemoryMetrics(),
            new JvmThreadMetrics(),
            new ClassLoaderMetrics(),
            new ProcessorMetrics(),
            new FileDescriptorMetrics(),
            new UptimeMetrics())
        .forEach(binder -> binder.bindTo(registry));
    gauge("hopscore.running", "Statements at work", () -> engine.usage().running());
    gauge("hopscore.queued", "Statements waiting for their turn", () -> engine.usage().queued());
    gauge(
        "hopscore.stalled", "Statements waiting for their client", () -> engine.usage().stalled());
    gauge("hopscore.memory.used.bytes", "Working memory in use", () -> engine.usage().usedBytes());
    gauge(
        "hopscore.memory.limit.bytes", "Working memory in all", () -> engine.usage().limitBytes());
    gauge("hopscore.scratch.bytes", "Scratch files", () -> engine.usage().scratchBytes());
    gauge("hopscore.arrow.bytes", "Batches on their way in or out", server::arrowBytes);
    gauge("hopscore.connections", "Flight connections", server::connections);
    timer("OK");
    engine.observe(this::record);
  }

  String text() {
    return registry.scrape();
  }

  private void record(Outcome outcome) {
    timer(outcome.status()).record(outcome.time());
    queue.record(outcome.queued());
  }

  private Timer timer(String status) {
    return statements.computeIfAbsent(
        status,
        key ->
            timer("hopscore.statements", "Statements and uploads that have ended")
                .tag("status", key)
                .register(registry));
  }

  private static Timer.Builder timer(String name, String description) {
    return Timer.builder(name).description(description).serviceLevelObjectives(BUCKETS);
  }

  private void gauge(String name, String description, Supplier<Number> value) {
    Gauge.builder(name, value).description(description).register(registry);
  }
}
