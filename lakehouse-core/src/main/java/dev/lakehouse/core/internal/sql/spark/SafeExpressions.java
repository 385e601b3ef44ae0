package dev.lakehouse.core.internal.sql.spark;

import static com.google.common.collect.ImmutableSet.toImmutableSet;

import com.google.common.collect.ImmutableSet;
import dev.lakehouse.core.internal.external.HashedFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.ScalaUDF;

/**
 * The expressions whose value depends on their arguments alone, and not on the order of rows, the
 * clock or the session. They are listed by class name, since not every Spark has each class.
 */
final class SafeExpressions {

  private static final String STRUCTURE =
      """
      Alias AttributeReference Literal TypedNullLiteral Cast UpCast KnownNullable SortOrder TypeOf
      With CommonExpressionDef CommonExpressionRef LambdaFunction NamedLambdaVariable
      ScalarSubquery ListQuery InSubquery Exists OuterReference Collate ResolvedCollation
      """;

  private static final String CONDITIONS =
      """
      And Or Not EqualTo EqualNullSafe EqualNull LessThan LessThanOrEqual GreaterThan
      GreaterThanOrEqual Between In IsNull IsNotNull IsNaN Like ILike RLike LikeAll LikeAny
      NotLikeAll NotLikeAny CaseWhen If Coalesce NaNvl NullIf NullIfZero Nvl Nvl2 ZeroIfNull
      AssertTrue RaiseError
      """;

  private static final String NUMBERS =
      """
      Add Subtract Multiply Divide IntegralDivide Remainder Pmod UnaryMinus UnaryPositive Abs
      TryAdd TrySubtract TryMultiply TryDivide TryMod TryEval Round BRound Rint Ceil Floor RoundCeil
      RoundFloor Greatest Least Signum Sqrt Cbrt Pow Exp Expm1 Log Log10 Log1p Log2 Logarithm Hypot
      Factorial Pi EulerNumber Sin Cos Tan Cot Sec Csc Asin Acos Atan Atan2 Sinh Cosh Tanh Asinh
      Acosh Atanh ToDegrees ToRadians WidthBucket Bin Conv Hex Unhex BitwiseAnd BitwiseOr BitwiseXor
      BitwiseNot BitwiseCount BitwiseGet ShiftLeft ShiftRight ShiftRightUnsigned
      """;

  private static final String TIMES =
      """
      Year Quarter Month MonthName WeekOfYear YearOfWeek DayOfYear DayOfMonth DayOfWeek WeekDay
      DayName Hour Minute Second SecondWithFraction Extract ExtractANSIIntervalYears
      ExtractANSIIntervalMonths ExtractANSIIntervalDays ExtractANSIIntervalHours
      ExtractANSIIntervalMinutes ExtractANSIIntervalSeconds TruncDate TruncTimestamp TimeBucket
      LastDay NextDay AddMonths MonthsBetween DateAdd DateSub DateDiff DateAddInterval
      DateAddYMInterval DatetimeSub TimeAdd TimestampAdd TimestampAddInterval
      TimestampAddYMInterval TimestampDiff SubtractDates SubtractTimestamps MultiplyDTInterval
      MultiplyYMInterval DivideDTInterval DivideYMInterval MakeDate MakeTimestamp MakeTimestampNTZ
      MakeTimestampFromDateTime TryMakeTimestamp TryMakeTimestampFromDateTime MakeInterval
      TryMakeInterval MakeDTInterval MakeYMInterval ParseToDate ParseToTimestamp GetTimestamp
      DateFormatClass FromUnixTime UnixTimestamp ToUnixTimestamp UnixDate UnixSeconds UnixMillis
      UnixMicros DateFromUnixDate SecondsToTimestamp MillisToTimestamp MicrosToTimestamp
      FromUTCTimestamp ToUTCTimestamp ConvertTimezone PreciseTimestampConversion
      """;

  private static final String TEXT =
      """
      Concat ConcatWs Length BitLength OctetLength Lower Upper InitCap Substring SubstringIndex Left
      Right Overlay Reverse Contains StartsWith EndsWith BinaryPredicate BinaryPad StringInstr
      StringLocate FindInSet StringLPad StringRPad StringRepeat StringSpace StringReplace
      StringTranslate StringTrim StringTrimBoth StringTrimLeft StringTrimRight StringSplit SplitPart
      StringSplitSQL Sentences RegExpCount RegExpExtract RegExpExtractAll RegExpInStr RegExpReplace
      RegExpSubStr Ascii Chr Elt Quote Mask SoundEx Levenshtein Luhncheck FormatNumber FormatString
      ToCharacter ToNumber TryToNumber ToBinary TryToBinary Base64 UnBase64 Encode Decode
      StringDecode IsValidUTF8 MakeValidUTF8 ValidateUTF8 TryValidateUTF8 Crc32 Md5 Sha1 Sha2
      Murmur3Hash XxHash64 AesDecrypt TryAesDecrypt ParseUrl TryParseUrl UrlDecode TryUrlDecode
      UrlEncode
      """;

  private static final String DOCUMENTS =
      """
      GetJsonObject JsonTuple JsonObjectKeys LengthOfJsonArray JsonToStructs StructsToJson
      SchemaOfJson CsvToStructs StructsToCsv SchemaOfCsv XmlToStructs StructsToXml SchemaOfXml
      XPathBoolean XPathDouble XPathFloat XPathInt XPathList XPathLong XPathShort XPathString
      ParseJson VariantGet IsVariantNull ToVariantObject
      """;

  private static final String COLLECTIONS =
      """
      CreateNamedStruct GetStructField GetArrayStructFields CreateArray GetArrayItem Get ElementAt
      TryElementAt Size ArraySize ArrayAppend ArrayPrepend ArrayInsert ArrayCompact ArrayContains
      ArrayDistinct ArrayExcept ArrayIntersect ArrayUnion ArraysOverlap ArraysZip ArrayJoin ArrayMax
      ArrayMin ArrayPosition ArrayRemove ArrayRepeat Flatten Sequence Slice SortArray ArraySort
      ArrayAggregate ArrayExists ArrayFilter ArrayForAll ArrayTransform ZipWith CreateMap
      GetMapValue MapConcat MapContainsKey MapEntries MapFromArrays MapFromEntries MapKeys MapValues
      MapFilter MapZipWith TransformKeys TransformValues StringToMap Explode PosExplode Inline Stack
      GeneratorOuter
      """;

  private static final String AGGREGATES =
      """
      AggregateExpression Count CountIf Sum Average Min Max BoolAnd BoolOr BitAndAgg BitOrAgg
      BitXorAgg Median Percentile PercentileCont PercentileDisc HyperLogLogPlusPlus StddevPop
      StddevSamp VariancePop VarianceSamp Skewness Kurtosis Corr CovPopulation CovSample RegrAvgX
      RegrAvgY RegrCount RegrIntercept RegrR2 RegrSXX RegrSXY RegrSYY RegrSlope
      """;

  /** Rows that tie get the same value from each of these. */
  private static final String RANKS =
      """
      WindowExpression WindowSpecDefinition SpecifiedWindowFrame CurrentRow$ UnboundedPreceding$
      UnboundedFollowing$ Rank DenseRank PercentRank CumeDist
      """;

  private static final ImmutableSet<String> ALL =
      Stream.of(
              STRUCTURE,
              CONDITIONS,
              NUMBERS,
              TIMES,
              TEXT,
              DOCUMENTS,
              COLLECTIONS,
              AGGREGATES,
              RANKS)
          .flatMap(Pattern.compile("\\s+")::splitAsStream)
          .collect(toImmutableSet());

  private SafeExpressions() {}

  /** Judges the expression itself, and not its arguments. */
  static boolean contains(Expression expression) {
    if (expression instanceof ScalaUDF call) {
      return HashedFunction.behind(call.function())
          .filter(ours -> ours.externals().opaque().isEmpty())
          .isPresent();
    }
    Class<?> type = expression.getClass();
    return type.getName().startsWith("org.apache.spark.sql.") && ALL.contains(type.getSimpleName());
  }
}
