package com.example.app;

import com.example.annotations.Registrar;
import com.example.annotations.Registry;

/** A placeholder to compile against. auto-register replaces it by a class that calls every registrar. */
public final class AllRegistrars implements Registrar {
    @Override
    public void register(Registry registry) {
        throw new IllegalStateException("this build did not apply auto-register");
    }
}
