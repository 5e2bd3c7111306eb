package shop;

public class AppTest {
    @org.junit.Test
    public void usesFixtures() {
        org.junit.Assert.assertEquals("1", Samples.one());
    }
}
