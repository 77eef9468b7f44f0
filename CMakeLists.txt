cmake_minimum_required(VERSION 3.18...4.0)
project(dimod_poset LANGUAGES CXX)

option(POSET_WERROR "Treat compiler warnings as errors" OFF)
option(POSET_TESTS "Build the C++ tests, which need doctest" OFF)
set(POSET_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

add_library(kernel STATIC)
set_target_properties(kernel PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_include_directories(kernel PUBLIC cpp)
target_link_libraries(kernel PUBLIC Threads::Threads)

# Each folder uses only those before it.
foreach(folder support model dominance graph detect lp search heuristics convex mip encode tune
               stage rules presolve decompose)
  add_subdirectory(cpp/${folder})
endforeach()

# Exact sums need every operation rounded as it is written.
if(MSVC)
  target_compile_options(kernel PUBLIC /W3 /fp:precise)
else()
  target_compile_options(kernel PUBLIC -Wall -Wextra -fno-fast-math -ffp-contract=off)
endif()

if(POSET_WERROR)
  target_compile_options(kernel PUBLIC $<IF:$<BOOL:${MSVC}>,/WX,-Werror>)
endif()

if(POSET_SANITIZE)
  target_compile_options(kernel PUBLIC -g -fsanitize=${POSET_SANITIZE} -fno-sanitize-recover=all)
  target_compile_definitions(kernel PUBLIC _GLIBCXX_ASSERTIONS POSET_ASSERTIONS)
  target_link_options(kernel PUBLIC -fsanitize=${POSET_SANITIZE})
endif()

pybind11_add_module(_core NO_EXTRAS)
add_subdirectory(cpp/bindings)
target_link_libraries(_core PRIVATE kernel)
install(TARGETS _core DESTINATION dimod_poset)

if(POSET_TESTS)
  add_subdirectory(tests/cpp)
endif()
