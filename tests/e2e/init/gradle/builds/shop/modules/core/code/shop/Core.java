package shop;

public class Core {
    public static String json(Object value) {
        return new com.google.gson.Gson().toJson(value);
    }
}
