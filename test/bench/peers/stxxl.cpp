// Sorts a float64 file in totalOrder with STXXL. Usage: stxxl INPUT OUTPUT MEBIBYTES TEMP_FILE

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <stxxl/sorter>
#include <vector>

struct KeyOrder {
  bool operator()(uint64_t left, uint64_t right) const { return left < right; }
  uint64_t min_value() const { return 0; }
  uint64_t max_value() const { return UINT64_MAX; }
};

constexpr uint64_t SIGN = uint64_t{1} << 63;

int main(int, char** args) {
  stxxl::config::get_instance()->add_disk(stxxl::disk_config(args[4], 0, "syscall unlink autogrow direct=off"));
  stxxl::sorter<uint64_t, KeyOrder> sorter(KeyOrder(), std::atoll(args[3]) << 20);
  std::vector<uint64_t> piece(1 << 17);

  FILE* input = std::fopen(args[1], "rb");
  while (size_t count = std::fread(piece.data(), sizeof(uint64_t), piece.size(), input)) {
    for (size_t index = 0; index < count; index++) sorter.push(piece[index] & SIGN ? ~piece[index] : piece[index] | SIGN);
  }
  sorter.sort();

  FILE* output = std::fopen(args[2], "wb");
  while (!sorter.empty()) {
    size_t count = 0;
    for (; count < piece.size() && !sorter.empty(); ++sorter) piece[count++] = *sorter & SIGN ? *sorter & ~SIGN : ~*sorter;
    std::fwrite(piece.data(), sizeof(uint64_t), count, output);
  }
  return std::fclose(output);
}
