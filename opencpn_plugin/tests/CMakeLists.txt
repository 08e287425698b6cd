find_package(doctest REQUIRED)

add_executable(unit_tests wire_test.cpp paint_test.cpp)
target_link_libraries(unit_tests PRIVATE core doctest::doctest)
add_test(NAME unit COMMAND unit_tests)

add_executable(fuzz fuzz.cpp)
target_link_libraries(fuzz PRIVATE core)
add_test(NAME fuzz COMMAND fuzz 1 10000)

set_tests_properties(unit fuzz PROPERTIES TIMEOUT 300 ENVIRONMENT
  "LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/font_caches.supp")
