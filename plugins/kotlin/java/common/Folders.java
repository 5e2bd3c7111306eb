package tenon.kotlin;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Brings a task's outputs in line with what a tool made in the task's own folder. */
final class Folders {
    private Folders() {}

    /**
     * Makes {@code to} a copy of {@code from}, and gives the relative paths that changed or went.
     * A copy gets its original's time, so that the next run need not read either.
     */
    static List<Path> mirror(Path from, Path to) throws IOException {
        Map<Path, BasicFileAttributes> wanted = listing(from);
        Map<Path, BasicFileAttributes> present = listing(to);
        List<Path> changed = new ArrayList<>();
        for (Path file : present.keySet()) {
            if (!wanted.containsKey(file)) {
                delete(to, file);
                changed.add(file);
            }
        }
        for (Path file : wanted.keySet()) {
            BasicFileAttributes original = wanted.get(file);
            BasicFileAttributes copy = present.get(file);
            if (copy != null && copy.size() == original.size()
                    && copy.lastModifiedTime().equals(original.lastModifiedTime())) {
                continue;
            }
            if (write(to.resolve(file), Files.readAllBytes(from.resolve(file)))) {
                changed.add(file);
            }
            Files.setLastModifiedTime(to.resolve(file), original.lastModifiedTime());
        }
        return changed;
    }

    /** Writes a file unless it has that content, and says whether it did. */
    static boolean write(Path file, byte[] content) throws IOException {
        if (Files.isRegularFile(file) && Arrays.equals(Files.readAllBytes(file), content)) {
            return false;
        }
        Files.createDirectories(file.getParent());
        Files.write(file, content);
        return true;
    }

    /** Deletes a file below {@code root} if it is there, and the folders that this leaves empty. */
    static void delete(Path root, Path file) throws IOException {
        if (!Files.deleteIfExists(root.resolve(file))) {
            return;
        }
        for (Path folder = file.getParent(); folder != null; folder = folder.getParent()) {
            try (Stream<Path> entries = Files.list(root.resolve(folder))) {
                if (entries.findAny().isPresent()) {
                    return;
                }
            }
            Files.delete(root.resolve(folder));
        }
    }

    /** The files below a folder, which need not exist, by their relative paths. */
    static Map<Path, BasicFileAttributes> listing(Path root) throws IOException {
        Map<Path, BasicFileAttributes> files = new LinkedHashMap<>();
        if (Files.isDirectory(root)) {
            Files.walkFileTree(root, new SimpleFileVisitor<>() {
                @Override
                public FileVisitResult visitFile(Path file, BasicFileAttributes about) {
                    if (about.isRegularFile()) {
                        files.put(root.relativize(file), about);
                    }
                    return FileVisitResult.CONTINUE;
                }
            });
        }
        return files;
    }

    /** Their paths alone. */
    static List<Path> files(Path root) throws IOException {
        return new ArrayList<>(listing(root).keySet());
    }
}
