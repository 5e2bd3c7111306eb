# shellcheck shell=bash
# Gradle is what resolution is compared with, and Gradle and Maven consume what Tenon publishes.
# Their libraries also fill /usr/share/maven-repo with hundreds of real POMs.

apt_install gradle maven junit4 junit5 libguava-java libgoogle-gson-java openssl
