package com.example.cards.exp;

import com.example.annotations.Register;
import com.example.cards.Card;

/** The next flight, in the export flavor. */
@Register
public final class FlightCard implements Card {
    @Override
    public String title() {
        return "Flight";
    }

    @Override
    public String text() {
        return "Boarding for Lisbon at gate 7";
    }
}
