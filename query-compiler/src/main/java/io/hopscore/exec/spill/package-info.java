/**
 * How operators hold more rows than fit in memory. They put the rows in a {@link
 * io.hopscore.exec.spill.Spool}, which cuts them into runs of a few megabytes and moves those to a
 * scratch file whenever anyone needs the memory. They then work through the rows a bucket at a
 * time: {@link io.hopscore.exec.spill.Buckets} divides them by hash or by range. {@link
 * io.hopscore.exec.spill.Room} says what fits.
 */
package io.hopscore.exec.spill;
