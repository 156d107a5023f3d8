/**
 * Runs a pipeline's specification without compiling it. That serves a new shape over few rows,
 * where Janino would take longer than the work, and a stage so wide that no Java method could hold
 * it. Each class here mirrors one of the writers in {@link io.hopscore.codegen}, and the
 * differential tests run both. Start at {@link io.hopscore.codegen.interpret.InterpretedKernel}.
 */
package io.hopscore.codegen.interpret;
