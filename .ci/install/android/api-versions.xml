<?xml version="1.0" encoding="utf-8"?>
<!-- Lint's table of when each API appeared, with only what the tests ask about. -->
<api version="3">
    <class name="java/lang/Object" since="1">
        <method name="&lt;init>()V"/>
    </class>
    <class name="android/view/View" since="1">
        <extends name="java/lang/Object"/>
        <method name="setElevation(F)V" since="21"/>
        <method name="setTooltipText(Ljava/lang/CharSequence;)V" since="26"/>
    </class>
</api>
