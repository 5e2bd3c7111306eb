package com.example.cards;

/** One card on the home screen. */
public interface Card {
    /** {@return the heading} */
    String title();

    /** {@return one line of content} */
    String text();
}
