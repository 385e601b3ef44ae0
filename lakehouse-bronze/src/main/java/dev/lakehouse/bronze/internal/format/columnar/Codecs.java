package dev.lakehouse.bronze.internal.format.columnar;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.hadoop.util.HadoopCodecs;
import org.brotli.dec.BrotliInputStream;

/** Parquet's own decompressors, and one for Brotli, which Spark comes without. */
final class Codecs implements CompressionCodecFactory {
  private final CompressionCodecFactory usual =
      HadoopCodecs.newFactory(new PlainParquetConfiguration(), 0);

  private static final class Brotli implements BytesInputDecompressor {
    @Override
    public BytesInput decompress(BytesInput packed, int size) throws IOException {
      return BytesInput.from(unpack(packed, size));
    }

    @Override
    public void decompress(ByteBuffer input, int packedSize, ByteBuffer output, int size)
        throws IOException {
      output.put(unpack(BytesInput.from(input.slice().limit(packedSize)), size));
    }

    @Override
    public void release() {}

    private static byte[] unpack(BytesInput packed, int size) throws IOException {
      try (InputStream in = new BrotliInputStream(packed.toInputStream())) {
        return in.readNBytes(size);
      }
    }
  }

  @Override
  public BytesInputCompressor getCompressor(CompressionCodecName codec) {
    return usual.getCompressor(codec);
  }

  @Override
  public BytesInputDecompressor getDecompressor(CompressionCodecName codec) {
    return codec == CompressionCodecName.BROTLI ? new Brotli() : usual.getDecompressor(codec);
  }

  @Override
  public void release() {
    usual.release();
  }
}
