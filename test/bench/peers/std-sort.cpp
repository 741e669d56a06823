// Prints the seconds that sorting a float64 file takes once it is in memory. Usage: std-sort stable|unstable INPUT

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

int main(int, char** args) {
  std::vector<double> values(std::filesystem::file_size(args[2]) / sizeof(double));
  if (std::fread(values.data(), sizeof(double), values.size(), std::fopen(args[2], "rb")) != values.size()) return 1;
  const auto start = std::chrono::steady_clock::now();
  if (std::string(args[1]) == "stable") std::stable_sort(values.begin(), values.end());
  else std::sort(values.begin(), values.end());
  std::printf("%f\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return !std::is_sorted(values.begin(), values.end());
}
