# What an old device uses before the application has loaded its further dex files. The classes that
# the manifest names are chosen by rules that aapt2 writes.

-keep public class * extends android.app.Application { <init>(); void attachBaseContext(android.content.Context); }
-keep public class * extends android.app.Instrumentation { <init>(); void onCreate(android.os.Bundle); }
-keep public class * extends android.app.backup.BackupAgent { <init>(); }
-keep public class * extends android.test.InstrumentationTestCase { <init>(); }

# Dalvik finds the annotations of a class only in that class's own file.
-keep public @interface * { *; }
