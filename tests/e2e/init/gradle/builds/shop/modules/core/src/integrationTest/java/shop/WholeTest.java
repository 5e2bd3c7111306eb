package shop;

public class WholeTest {
    @org.junit.Test
    public void writesJson() {
        org.junit.Assert.assertEquals("2", Core.json(2));
    }
}
