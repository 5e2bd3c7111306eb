# What Android reaches by reflection in any application. The classes named in the manifest and in
# layouts are kept by rules that aapt2 writes.

-allowaccessmodification
-keepattributes AnnotationDefault,EnclosingMethod,InnerClasses,Signature,RuntimeVisible*Annotations

# The runtime binds a native method by its class, name and parameter types.
-keepclasseswithmembernames,includedescriptorclasses class * { native <methods>; }

# Animators find a view's properties by name.
-keepclassmembers public class * extends android.view.View { void set*(***); *** get*(); }

# android:onClick names a method of the activity.
-keepclassmembers class * extends android.app.Activity { public void *(android.view.View); }

-keepclassmembers enum * { public static **[] values(); public static ** valueOf(java.lang.String); }
-keepclassmembers class * implements android.os.Parcelable { public static final ** CREATOR; }
-keepclassmembers class * { @android.webkit.JavascriptInterface <methods>; }

-keep class androidx.annotation.Keep
-keep @androidx.annotation.Keep class * { *; }
-keepclasseswithmembers class * { @androidx.annotation.Keep <methods>; }
-keepclasseswithmembers class * { @androidx.annotation.Keep <fields>; }
-keepclasseswithmembers class * { @androidx.annotation.Keep <init>(...); }

# AndroidX checks the API level before it uses classes of newer platforms.
-dontwarn androidx.**
