package dev.hashing.faults;

import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import io.micrometer.tracing.otel.bridge.OtelCurrentTraceContext;
import io.micrometer.tracing.otel.bridge.OtelTracer;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import io.opentelemetry.sdk.trace.samplers.Sampler;
import java.util.List;

/** OpenTelemetry's tracer, exporting to memory while it is asked to. */
public final class Spans {
  private final InMemorySpanExporter exporter = InMemorySpanExporter.create();
  private volatile boolean on;

  ObservationHandler<Observation.Context> handler() {
    SdkTracerProvider tracers =
        SdkTracerProvider.builder()
            .setSampler(Sampler.alwaysOn())
            .addSpanProcessor(SimpleSpanProcessor.create(exporter))
            .build();
    return new DefaultTracingObservationHandler(
        new OtelTracer(tracers.get("test"), new OtelCurrentTraceContext(), event -> {})) {
      @Override
      public boolean supportsContext(Observation.Context context) {
        return on;
      }
    };
  }

  void record(boolean wanted) {
    exporter.reset();
    on = wanted;
  }

  /** Returns the attributes of each span that has ended, as text. */
  List<String> attributes() {
    return exporter.getFinishedSpanItems().stream()
        .map(span -> span.getAttributes().asMap().toString())
        .toList();
  }
}
