// Java's parseDouble, toString and String.format as a subject: lastbit check --command 'java adapters/Subject.java'

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.util.Locale;

public class Subject {
    static String reply(String[] words) {
        if (words[0].equals("hello")) return "ok java " + System.getProperty("java.version");
        if (words.length < 3) return "unsupported";
        return switch (words[0] + " " + words[1]) {
            case "parse f64" -> String.format("ok %016X", Double.doubleToRawLongBits(Double.parseDouble(words[2])));
            case "parse f32" -> String.format("ok %08X", Float.floatToRawIntBits(Float.parseFloat(words[2])));
            case "shortest f64" -> "ok " + value(words[2]);
            case "shortest f32" -> "ok " + Float.intBitsToFloat(Integer.parseUnsignedInt(words[2], 16));
            case "digits f64" -> String.format(Locale.ROOT, "ok %." + (Integer.parseInt(words[3]) - 1) + "e", value(words[2]));
            case "places f64" -> String.format(Locale.ROOT, "ok %." + words[3] + "f", value(words[2]));
            default -> "unsupported";
        };
    }

    static double value(String bits) {
        return Double.longBitsToDouble(Long.parseUnsignedLong(bits, 16));
    }

    public static void main(String[] arguments) throws IOException {
        var input = new BufferedReader(new InputStreamReader(System.in));
        var output = new PrintWriter(System.out);
        for (String line; (line = input.readLine()) != null; ) {
            try {
                output.println(reply(line.split(" ")));
            } catch (NumberFormatException error) {
                output.println("error not a number");
            }
            if (!input.ready()) output.flush();
        }
        output.flush();
    }
}
