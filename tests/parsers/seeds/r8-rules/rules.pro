-keep class a.B { # -printed
  @a.Keep <fields>;
}
-include 'x.pro'
-verbose @../more
-printmapping out.txt
