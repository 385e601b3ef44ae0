# shellcheck shell=sh disable=SC2154
# How the JVM starts, for bin/lakehouse and for the checkout's launcher. Before they call "start" they set
# root (it has sample-data), options (a file of JVM options), libraries and modules (class paths),
# and state (a folder for the class-data archive).

fail() {
  printf '%s\n' "$1" >&2
  exit 1
}

java=${JAVA_HOME:+$JAVA_HOME/bin/}java
command -v "$java" >/dev/null || fail "lakehouse needs Java 17 or later. Install it, or set JAVA_HOME."

# Java takes the encoding of file names and arguments from the locale.
if [ "$(locale charmap 2>/dev/null)" != UTF-8 ]; then
  export LC_ALL=C.UTF-8
fi

# An archive fits one Java and one build. ls would word their times by the caller's zone and language.
archive_name() (
  export TZ=UTC0 LC_ALL=C
  echo "classes-$({ ls -lLi "$(command -v "$java")"; printf '%s' "$classpath"; ls -lL "${modules##*:}"; } | cksum | cut -d ' ' -f 1).jsa"
)

# Loading classes takes a third of a short run. A run of the sample shows which ones to archive.
make_archive() {
  rm -rf "$state/training" && mkdir "$state/training" || return 1
  for command in "run" "plan" "history" "show nutrition_by_year"; do
    # shellcheck disable=SC2086 # The command has several words.
    set -- $command
    SPARK_LOCAL_IP=127.0.0.1 "$java" $opens -XX:TieredStopAtLevel=1 "-XX:DumpLoadedClassList=$state/training/$1.list" \
      -cp "$classpath" dev.lakehouse.app.Main "$1" "$root/sample-data/food" ${2:-} --lake "$state/training/lake" || return 1
  done
  # Janino's signed classes cannot be archived. Archived lambda forms crash Java 17 under the flight recorder.
  cat "$state"/training/*.list | grep -v -e org/codehaus -e ' source: ' -e @lambda-form-invoker | sed 's/ id: .*//' | awk '!seen[$0]++' >"$state/training/classes"
  "$java" -Xshare:dump "-XX:SharedClassListFile=$state/training/classes" "-XX:SharedArchiveFile=$state/training/archive" -cp "$classpath" &&
    mv "$state/training/archive" "$archive"
}

# Whether a command is sure to have little work: all that its arguments name is small, and its pipeline names
# nothing elsewhere. The optimizing compiler would then cost a quarter of the time, and gain nothing.
is_small() {
  case ${1:-} in
    '' | -h | --help | -V | --version | validate | history | schema | completion | test) return 0 ;;
    run | plan | diff | dev | trace | show | report | rollback) shift ;;
    *) return 1 ;;
  esac
  case " $* " in *" --watch "* | *" --master"* | *" --conf"* | *://*) return 1 ;; esac
  for argument in "$@"; do
    shift
    case $argument in *[*?[{]*) return 1 ;; esac
    # As in --input=raw=data/day=1.
    while [ ! -e "$argument" ] && [ "${argument#*=}" != "$argument" ]; do argument=${argument#*=}; done
    case $argument in /*) ;; *) argument=./$argument ;; esac
    [ -e "$argument" ] || continue
    pipeline=$argument/pipeline.yaml
    # A file may be the pipeline, whatever its name, and its input then lies beside it.
    if [ -f "$argument" ]; then pipeline=$argument argument=$(dirname "$argument"); fi
    if [ -f "$pipeline" ] && head -c 1000000 "$pipeline" | grep -Eq '^[^#]*((jdbc|kafka|delta)"? *:|\.\.|://|[$]\{[^v]|files:.*[$]\{|(^|[][ ,"'"'"'])[/~][^ ])'; then return 1; fi
    # An included file may name the folder above its own, which is most often the pipeline's.
    if [ -f "$pipeline" ] && grep -q '^include' "$pipeline" &&
      grep -rEqs --include='*.yaml' --include='*.yml' '^[^#]*((jdbc|kafka|delta)"? *:|\.\./\.\.|://|[$]\{[^v]|files:.*[$]\{|files:.*[][ ,"'"'"'][/~][^ ])' "$argument"; then return 1; fi
    set -- "$@" "$argument"
  done
  [ $# -gt 0 ] && [ "$(find -L "$@" 2>/dev/null | head -n 2001 | wc -l)" -le 2000 ] &&
    du -skL "$@" 2>/dev/null | awk '{ kilobytes += $1 } END { exit kilobytes > 16000 }'
}

start() {
  classpath=$libraries:$modules

  # The compiler's lines are for the build, and a JRE would warn of each.
  opens=$(grep -v jdk.compiler "$options")

  terminal=false
  if [ -t 2 ] && [ "${TERM:-dumb}" != dumb ]; then terminal=true; fi

  # Spark's UI, if asked for, listens on every address unless this is set. A cluster must reach the driver.
  case " $* " in
    *" --master "[!l]* | *" --master="[!l]* | *"spark.master="[!l]*) ;;
    *) export SPARK_LOCAL_IP="${SPARK_LOCAL_IP:-127.0.0.1}" ;;
  esac

  # The JVM refuses two collectors, so a choice of the user's wins.
  collector=-XX:+UseParallelGC
  case "${JAVA_OPTS:-} ${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-} ${_JAVA_OPTIONS:-}" in
    *-XX:+Use*GC*) collector= ;;
  esac

  archive=$state/$(archive_name)
  if [ "${LAKEHOUSE_ARCHIVE:-}" = off ]; then
    archive=
  elif [ "${LAKEHOUSE_ARCHIVE:-}" = on ] && [ ! -f "$archive.log" ] && mkdir -p "$state" 2>/dev/null && [ -w "$state" ]; then
    (
      if command -v flock >/dev/null; then flock 9; fi
      if [ ! -f "$archive.log" ]; then
        echo "Making a class-data archive, once, so that later commands start faster." >&2
        make_archive </dev/null >"$state/archive.log" 2>&1 || echo "That failed, so they will do without. See $archive.log" >&2
        rm -rf "$state/training"
        mv "$state/archive.log" "$archive.log"
      fi
    ) 9>"$state/lock"
  fi
  [ -f "$archive" ] || archive=

  # Planning a query runs much code a few thousand times. With the usual thresholds, optimizing it takes a core from the rows.
  compiler="-XX:Tier4InvocationThreshold=100000 -XX:Tier4MinInvocationThreshold=20000 -XX:Tier4CompileThreshold=300000 -XX:Tier4BackEdgeThreshold=400000"
  if is_small "$@"; then compiler="-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=128m"; fi

  set -f
  # shellcheck disable=SC2086 # The variables hold several options.
  exec "$java" $opens $collector $compiler -XX:MetaspaceSize=256m \
    -Xlog:disable '-Xlog:all=warning,cds*=off,class+path=off:stderr' ${archive:+"-XX:SharedArchiveFile=$archive"} ${JAVA_OPTS:-} \
    "-Dlakehouse.terminal=$terminal" "-Dlakehouse.command=$0" \
    -cp "$classpath${LAKEHOUSE_CLASSPATH:+:$LAKEHOUSE_CLASSPATH}" dev.lakehouse.app.Main "$@"
}
