package com.example.cards.shared;

import com.example.annotations.Register;
import com.example.cards.Card;

/** Today's weather, in every flavor. */
@Register
public final class WeatherCard implements Card {
    @Override
    public String title() {
        return "Weather";
    }

    @Override
    public String text() {
        return "Sunny, 21 degrees";
    }
}
