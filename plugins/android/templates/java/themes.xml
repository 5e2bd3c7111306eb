<resources>
    <style name="Theme.App" parent="Theme.Material3.DayNight.NoActionBar" />
</resources>
