package com.example.app;

import com.example.cards.StyleFactory;

/** Gives a tip, once it is enabled in tenon.toml. */
public final class Tips implements Runnable {
    @Override
    public void run() {
        System.out.println("Tip: pass one of " + StyleFactory.KEYS + " to change the style.");
    }
}
