# Builds the example with a release's C library: cmake -B build -DCMAKE_PREFIX_PATH="$HOME/.local"
cmake_minimum_required(VERSION 3.16)
project(services C)

find_package(wcl REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(cjson REQUIRED IMPORTED_TARGET libcjson)

add_executable(services services.c)
target_link_libraries(services wcl::wcl PkgConfig::cjson)

add_executable(services-static services.c)
target_link_libraries(services-static wcl::static PkgConfig::cjson)
