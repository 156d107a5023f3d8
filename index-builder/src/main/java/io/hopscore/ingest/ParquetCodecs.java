package io.hopscore.ingest;

import com.github.luben.zstd.Zstd;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.hopscore.core.HopscoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;

/** Decompresses Parquet pages without Hadoop's codecs. */
final class ParquetCodecs implements CompressionCodecFactory {
  @Override
  public BytesInputCompressor getCompressor(CompressionCodecName codec) {
    throw new UnsupportedOperationException("These codecs only read");
  }

  @Override
  public BytesInputDecompressor getDecompressor(CompressionCodecName codec) {
    return new BytesInputDecompressor() {
      @Override
      public BytesInput decompress(BytesInput page, int size) throws IOException {
        return BytesInput.from(expand(codec, page.toInputStream().readAllBytes(), size));
      }

      @Override
      public void decompress(ByteBuffer page, int pageSize, ByteBuffer out, int size)
          throws IOException {
        byte[] bytes = new byte[pageSize];
        page.get(bytes);
        out.put(expand(codec, bytes, size));
      }

      @Override
      public void release() {}
    };
  }

  @Override
  public void release() {}

  private static byte[] expand(CompressionCodecName codec, byte[] page, int size)
      throws IOException {
    if (codec == CompressionCodecName.UNCOMPRESSED || size == 0) {
      return size == 0 ? new byte[0] : page;
    }
    byte[] out = new byte[size];
    long written =
        switch (codec) {
          case SNAPPY -> new SnappyDecompressor().decompress(page, 0, page.length, out, 0, size);
          case LZ4_RAW -> new Lz4Decompressor().decompress(page, 0, page.length, out, 0, size);
          case ZSTD -> Zstd.decompress(out, page);
          case GZIP -> new GZIPInputStream(new ByteArrayInputStream(page)).readNBytes(out, 0, size);
          default ->
              throw HopscoreException.invalid(
                  "the codec " + codec + " is not supported. Use snappy, zstd, gzip or lz4_raw");
        };
    if (written != size) {
      throw new IOException("a page is damaged");
    }
    return out;
  }
}
