package shop;

public class Samples {
    public static String one() {
        return Core.json(1);
    }
}
