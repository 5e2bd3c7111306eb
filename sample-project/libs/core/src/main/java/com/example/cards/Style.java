package com.example.cards;

/** A way to draw a card. The generated {@link StyleFactory} creates one by name. */
public interface Style {
    /**
     * {@return the card as text}
     *
     * @param card the card to draw
     */
    String draw(Card card);
}
