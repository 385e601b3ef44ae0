package dev.lakehouse.bronze.internal.format.csv;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.CharMatcher;
import dev.lakehouse.bronze.internal.format.ByteWindow;
import dev.lakehouse.bronze.internal.format.Syntax;
import dev.lakehouse.bronze.internal.format.TestReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.csv.QuoteMode;

class RecordScannerPropertyTest {
  private static final List<String> PIECES =
      List.of("a", "word ", "é", "😀", "\"", "\"\"", ",", ";", "\n", "\r\n", "\\", "0123456789");

  @Property(seed = "1", tries = 400)
  void agreesWithCommonsCsvHoweverTheFileIsSplit(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    int width = 2 + random.nextInt(5);
    CSVFormat format =
        CSVFormat.RFC4180
            .builder()
            .setDelimiter(random.nextBoolean() ? ',' : ';')
            .setRecordSeparator(random.nextBoolean() ? "\n" : "\r\n")
            .setQuoteMode(random.nextBoolean() ? QuoteMode.MINIMAL : QuoteMode.ALL)
            .get();
    StringBuilder text = new StringBuilder();
    try (CSVPrinter printer = new CSVPrinter(text, format)) {
      printer.printRecord(IntStream.range(0, width).mapToObj(i -> "c" + i));
      for (int rows = random.nextInt(12); rows > 0; rows--) {
        printer.printRecord(IntStream.range(0, width).mapToObj(i -> pieces(random, 4)));
      }
    }
    List<TestReader.Read> expected =
        CSVParser.parse(text.toString(), format).stream()
            .skip(1)
            .filter(record -> !String.join("", record).isBlank())
            .map(
                record ->
                    new TestReader.Read(
                        1
                            + CharMatcher.is('\n')
                                .countIn(text.substring(0, (int) record.getCharacterPosition())),
                        record.toList(),
                        null))
            .toList();

    for (long spacing : new long[] {1, 1 + random.nextInt(80), 1 << 20}) {
      assertThat(TestReader.of(text.toString().getBytes(UTF_8), spacing).records())
          .isEqualTo(expected);
    }
  }

  @Property(seed = "6", tries = 300)
  void agreesWithCommonsCsvOnBackslashesSingleQuotesAndUtf16(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    char quote = random.nextBoolean() ? '"' : '\'';
    CSVFormat format =
        CSVFormat.RFC4180
            .builder()
            .setQuote(quote)
            .setEscape('\\')
            .setQuoteMode(QuoteMode.ALL)
            .get();
    StringBuilder text = new StringBuilder();
    try (CSVPrinter printer = new CSVPrinter(text, format)) {
      printer.printRecord("a", "b");
      for (int rows = 1 + random.nextInt(8); rows > 0; rows--) {
        printer.printRecord("x" + pieces(random, 4).replace('"', quote), pieces(random, 4));
      }
    }
    Map<String, Object> keys = Map.of("escape", "backslash", "quote", quote, "header", true);
    assertThat(
            TestReader.all(
                    random.nextBoolean()
                        ? text.toString().getBytes(UTF_8)
                        : ("\ufeff" + text).getBytes(UTF_16LE),
                    keys,
                    1)
                .get(0)
                .records())
        .extracting(TestReader.Read::fields)
        .isEqualTo(
            CSVParser.parse(text.toString(), format).stream()
                .skip(1)
                .map(org.apache.commons.csv.CSVRecord::toList)
                .toList());
  }

  @Property(seed = "2", tries = 400)
  void findsTheSameRecordsInAnyTextWhereverItsBufferEnds(@ForAll long seed) throws IOException {
    byte[] bytes = pieces(new Random(seed), 60).getBytes(UTF_8);
    Syntax syntax =
        Syntax.CSV
            .withBackslash(seed % 3 == 0)
            .withSpaced(seed % 2 == 0)
            .withDelimiter(seed % 5 == 0 ? ' ' : ',');
    List<String> whole = scan(bytes, syntax, 1 << 12, 48);

    for (int size = 1; size <= 48; size++) {
      assertThat(scan(bytes, syntax, size, 48)).isEqualTo(whole);
    }
  }

  @Property(seed = "3", tries = 300)
  void splitsOfADamagedFileAddUpToTheWhole(@ForAll long seed) throws IOException {
    byte[] bytes = ("a,b\n" + pieces(new Random(seed), 120)).getBytes(UTF_8);

    assertThat(TestReader.of(bytes, 1).records())
        .isEqualTo(TestReader.of(bytes, 1 << 20).records());
  }

  private static List<String> scan(byte[] bytes, Syntax syntax, int bufferSize, int limit)
      throws IOException {
    RecordScanner scanner =
        RecordScanner.expecting(
            2,
            new ByteWindow(new ByteArrayInputStream(bytes), 0, Math.min(bufferSize, limit), limit),
            1,
            syntax);
    List<String> records = new ArrayList<>();
    while (scanner.next()) {
      records.add(
          scanner.offset()
              + " "
              + scanner.line()
              + " "
              + (scanner.problem() == null
                  ? UTF_8.decode(scanner.field(0)) + "|" + UTF_8.decode(scanner.field(1))
                  : scanner.problem()));
    }
    return records;
  }

  private static String pieces(Random random, int most) {
    return IntStream.range(0, random.nextInt(most + 1))
        .mapToObj(i -> PIECES.get(random.nextInt(PIECES.size())))
        .collect(joining());
  }
}
