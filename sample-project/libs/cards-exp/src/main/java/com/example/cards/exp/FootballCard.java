package com.example.cards.exp;

import com.example.annotations.Register;
import com.example.cards.Card;

/** A live score, in the export flavor. */
@Register
public final class FootballCard implements Card {
    @Override
    public String title() {
        return "Football";
    }

    @Override
    public String text() {
        return "The home side leads 2-1";
    }
}
