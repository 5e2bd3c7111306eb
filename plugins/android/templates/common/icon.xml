<layer-list xmlns:android="http://schemas.android.com/apk/res/android">
    <item android:drawable="@android:color/holo_blue_dark" />
    <item android:drawable="@drawable/ic_launcher_foreground" />
</layer-list>
