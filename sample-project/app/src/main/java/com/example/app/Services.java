package com.example.app;

import java.util.LinkedHashMap;
import java.util.Map;

/** What runs before the cards are shown. The list is in tenon.toml. */
final class Services {
    private static final Map<String, Object> services = new LinkedHashMap<>();

    private Services() {}

    /** component-register puts the code that fills the map at the start of this method. */
    static void start() {
        for (Object service : services.values()) {
            ((Runnable) service).run();
        }
    }
}
