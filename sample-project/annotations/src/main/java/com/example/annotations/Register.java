package com.example.annotations;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Has the module's generated {@link Registrar} add an instance of the class to the registry. */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.SOURCE)
public @interface Register {}
