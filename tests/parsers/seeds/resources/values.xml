<?xml version="1.0" encoding="utf-8"?>
<resources xmlns:tools="http://schemas.android.com/tools">
  <string name="a.b" product="tv">x <b>y</b><![CDATA[<]]></string>
  <item type="id" name="c" tools:x="@+id/d"/>
  <string-array name="e"><item>@+id/f</item></string-array>
  <declare-styleable name="V">
    <attr name="android:text"/>
    <attr name="g" format="enum"><enum name="h" value="1"/></attr>
  </declare-styleable>
  <public type="string" name="a.b"/>
</resources>
